' Sorting through reference parameters.
sub exchange(x, y)
  local held
  held = x
  x = y
  y = held
end sub

sub sort(list, low, high)
  local i, j, pivot
  if low >= high then exit sub
  pivot = list[(low + high) \ 2]
  i = low
  j = high
  while i <= j
    while list[i] < pivot
      i += 1
    wend
    while list[j] > pivot
      j -= 1
    wend
    if i <= j then
      exchange list[i], list[j]
      i += 1
      j -= 1
    end if
  wend
  sort list, low, j
  sort list, i, high
end sub

n = 300000
numbers[n] = 0
seed = 7
for at = 1 to n
  seed = (seed * 1103 + 12345) % 1000003
  numbers[at] = seed
next
sort numbers, 1, n
print numbers[1], " ", numbers[n \ 2], " ", numbers[n], "\n"
