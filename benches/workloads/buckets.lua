local c = {}
for _ = 1, 12 do
  for i = 1, 200000 do
    local k = (i * 7919) % 5003
    if c[k] == nil then c[k] = 0 end
    c[k] = c[k] + i % 3
  end
end
print(c[17])
