' Nested arrays: the product of two matrices.
n = 170
for i = 1 to n
  for j = 1 to n
    a[i, j] = (i * j) % 7
    b[i, j] = (i + j) % 5
  next
next
trace = 0
for i = 1 to n
  for j = 1 to n
    sum = 0
    for k = 1 to n
      sum += a[i, k] * b[k, j]
    next
    c[i, j] = sum
  next
  trace += c[i, i]
next
print trace, "\n"
