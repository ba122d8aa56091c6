local function gcd(x, y)
  if y == 0 then return x end
  return gcd(y, x % y)
end
local total = 0
for a = 1, 700 do
  for b = 1, 700 do total = total + gcd(a, b) end
end
print(total)
