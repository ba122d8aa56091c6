' Insertion sort of strings.
n = 3000
seed = 1
for i = 1 to n
  seed = (seed * 75 + 74) % 65537
  a[i] = "name" & seed
next
for i = 2 to n
  v = a[i]
  j = i - 1
  while j >= 1 and a[j] > v
    a[j + 1] = a[j]
    j -= 1
  wend
  a[j + 1] = v
next
print a[1], ubound(a), "\n"
