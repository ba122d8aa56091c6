local minutes, calls = {}, 0
for i = 1, 1000000 do
  local caller = "node" .. (i * 7919 % 300)
  minutes[caller] = (minutes[caller] or 0) + i % 60
  if minutes[caller] > 50000 then calls = calls + 1 end
end
print(calls)
