' Real arithmetic on a grid: heat spreading through a plate.
n = 100
for i = 0 to n + 1
  for j = 0 to n + 1
    g[i, j] = (i * 7 + j * 3) % 11 + 0.25
  next
next
for k = 1 to 400
  for i = 1 to n
    for j = 1 to n
      g[i, j] = (g[i - 1, j] + g[i + 1, j] + g[i, j - 1] + g[i, j + 1]) * 0.25
    next
  next
next
print int(g[50, 50] * 100000), "\n"
