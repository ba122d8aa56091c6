local n, seed, a = 3000, 1, {}
for i = 1, n do
  seed = (seed * 75 + 74) % 65537
  a[i] = "name" .. seed
end
for i = 2, n do
  local v, j = a[i], i - 1
  while j >= 1 and a[j] > v do
    a[j + 1] = a[j]
    j = j - 1
  end
  a[j + 1] = v
end
print(a[1] .. #a)
