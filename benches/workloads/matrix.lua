local n, a, b, c, trace = 170, {}, {}, {}, 0
for i = 1, n do
  a[i], b[i], c[i] = {}, {}, {}
  for j = 1, n do
    a[i][j] = (i * j) % 7
    b[i][j] = (i + j) % 5
  end
end
for i = 1, n do
  for j = 1, n do
    local sum = 0
    for k = 1, n do sum = sum + a[i][k] * b[k][j] end
    c[i][j] = sum
  end
  trace = trace + c[i][i]
end
print(trace)
