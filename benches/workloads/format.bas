' Laying out numbers and text.
t = 0
for i = 1 to 400000
  s = format("%5d %-10s %8.2f", i, "item", i / 7)
  t += len(s)
next
print t, "\n"
