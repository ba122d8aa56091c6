local n, g = 100, {}
for i = 0, n + 1 do
  g[i] = {}
  for j = 0, n + 1 do g[i][j] = (i * 7 + j * 3) % 11 + 0.25 end
end
for _ = 1, 400 do
  for i = 1, n do
    for j = 1, n do g[i][j] = (g[i - 1][j] + g[i + 1][j] + g[i][j - 1] + g[i][j + 1]) * 0.25 end
  end
end
print(math.floor(g[50][50] * 100000))
