' Sorting texts that are too long to fit in a value.
for i = 1 to 3000
  w[i] = "the entry with number " & ((i * 7919) % 3001)
next
for i = 2 to 3000
  x = w[i]
  j = i - 1
  while j > 0 and w[j] > x
    w[j + 1] = w[j]
    j -= 1
  wend
  w[j + 1] = x
next
print w[77], "\n"
