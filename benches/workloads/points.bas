' Records that are passed to a function.
function dist(p, q)
  dist = sqr((p{"x"} - q{"x"}) ^ 2 + (p{"y"} - q{"y"}) ^ 2)
end function
for i = 1 to 600
  c[i]{"x"} = (i * 37) % 101 + 0.5
  c[i]{"y"} = (i * 53) % 103 + 0.25
next
for r = 1 to 5
for i = 1 to 600
  for j = 1 to 600
    t += dist(c[i], c[j])
  next
next
next
print int(t), "\n"
