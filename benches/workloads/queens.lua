local n, found, columns, rising, falling = 11, 0, {}, {}, {}
local function place(row)
  if row > n then found = found + 1 return end
  for column = 1, n do
    if columns[column] == 0 and rising[row + column] == 0 and falling[row - column + n] == 0 then
      columns[column], rising[row + column], falling[row - column + n] = 1, 1, 1
      place(row + 1)
      columns[column], rising[row + column], falling[row - column + n] = 0, 0, 0
    end
  end
end
for i = 1, 2 * n do columns[i], rising[i], falling[i] = 0, 0, 0 end
place(1)
print(found)
