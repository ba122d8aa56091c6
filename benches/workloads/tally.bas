' An associative array of counts.
calls = 0
for i = 1 to 1000000
  caller = "node" & (i * 7919 % 300)
  minutes{caller} += i % 60
  if minutes{caller} > 50000 then calls += 1
next
print calls, "\n"
