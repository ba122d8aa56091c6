local total = 0
local function work(j)
  total = total + j
  if total > 100000 then total = total - 100000 end
end
for _ = 1, 2000 do
  for j = 1, 1000 do work(j) end
end
print(total)
