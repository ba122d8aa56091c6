' Products of the rows of a matrix, each row passed as an argument.
function dot(a, b, n)
  local i, s
  s = 0
  for i = 1 to n
    s += a[i] * b[i]
  next
  dot = s
end function
n = 200
for i = 1 to n
  for j = 1 to n
    m[i, j] = (i * j) % 7
  next
next
t = 0
for i = 1 to n
  for j = 1 to n
    t += dot(m[i], m[j], n)
  next
next
print t, "\n"
