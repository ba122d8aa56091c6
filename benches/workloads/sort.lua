local function exchange(list, i, j) list[i], list[j] = list[j], list[i] end
local function sort(list, low, high)
  if low >= high then return end
  local pivot, i, j = list[math.floor((low + high) / 2)], low, high
  while i <= j do
    while list[i] < pivot do i = i + 1 end
    while list[j] > pivot do j = j - 1 end
    if i <= j then
      exchange(list, i, j)
      i, j = i + 1, j - 1
    end
  end
  sort(list, low, j)
  sort(list, i, high)
end
local n, numbers, seed = 300000, {}, 7
for at = 1, n do
  seed = (seed * 1103 + 12345) % 1000003
  numbers[at] = seed
end
sort(numbers, 1, n)
print(numbers[1] .. " " .. numbers[150000] .. " " .. numbers[n])
