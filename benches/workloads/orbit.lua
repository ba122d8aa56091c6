local sqrt = math.sqrt
local function pull(x, y)
  local squared = x * x + y * y
  return -1 / (squared * sqrt(squared))
end
local x, y, dx, dy = 1.1, 0.1, 0.1, 0.9
for _ = 1, 2000000 do
  local force = pull(x, y) * 0.001
  dx, dy = dx + x * force, dy + y * force
  x, y = x + dx * 0.001, y + dy * 0.001
end
print(string.format("%.3f", x * x + y * y))
