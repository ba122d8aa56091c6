' An array of records: five bodies that attract one another.
for i = 1 to 5
  b[i]{"x"} = i * 1.1
  b[i]{"y"} = i * i * 0.3
  b[i]{"vx"} = 0.01 * i
  b[i]{"vy"} = -0.02 * i
  b[i]{"m"} = 1.5 / i
next
for s = 1 to 60000
  for i = 1 to 5
    for j = i + 1 to 5
      dx = b[i]{"x"} - b[j]{"x"}
      dy = b[i]{"y"} - b[j]{"y"}
      d = dx * dx + dy * dy + 0.5
      f = 0.001 / (d * sqr(d))
      b[i]{"vx"} = b[i]{"vx"} - dx * b[j]{"m"} * f
      b[i]{"vy"} = b[i]{"vy"} - dy * b[j]{"m"} * f
      b[j]{"vx"} = b[j]{"vx"} + dx * b[i]{"m"} * f
      b[j]{"vy"} = b[j]{"vy"} + dy * b[i]{"m"} * f
    next
  next
  for i = 1 to 5
    b[i]{"x"} = b[i]{"x"} + 0.001 * b[i]{"vx"}
    b[i]{"y"} = b[i]{"y"} + 0.001 * b[i]{"vy"}
  next
next
print int(b[1]{"x"} * 1000), "\n"
