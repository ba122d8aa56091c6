' Writing a file, and reading it back line by line.
open "lines.tmp" for output as 1
for i = 1 to 400000
  print #1, "FILE", i, ".ZIP,", i % 977, ",utilities\n"
next
close 1
open "lines.tmp" for input as 1
total = 0
for i = 1 to 400000
  line input #1, row
  split row by "," to title, size, area
  total += size
next
close 1
delete "lines.tmp"
print total, "\n"
