' Backtracking over global arrays.
sub place(row)
  local column
  if row > n then
    found += 1
    exit sub
  end if
  for column = 1 to n
    if columns[column] = 0 and rising[row + column] = 0 and falling[row - column + n] = 0 then
      columns[column] = 1
      rising[row + column] = 1
      falling[row - column + n] = 1
      place row + 1
      columns[column] = 0
      rising[row + column] = 0
      falling[row - column + n] = 0
    end if
  next
end sub

n = 11
for i = 1 to 2 * n
  columns[i] = 0
  rising[i] = 0
  falling[i] = 0
next
found = 0
place 1
print found, "\n"
