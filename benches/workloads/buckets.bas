' An associative array whose keys are small integers.
for r = 1 to 12
  for i = 1 to 200000
    k = (i * 7919) % 5003
    if isundef(c{k}) then c{k} = 0
    c{k} = c{k} + i % 3
  next
next
print c{17}, "\n"
