local function dot(a, b, n)
  local s = 0
  for i = 1, n do s = s + a[i] * b[i] end
  return s
end
local n, m = 200, {}
for i = 1, n do
  m[i] = {}
  for j = 1, n do m[i][j] = i * j % 7 end
end
local t = 0
for i = 1, n do
  for j = 1, n do t = t + dot(m[i], m[j], n) end
end
print(t)
