' Trees of records, made and thrown away.
sub grow(t, d)
  if d > 0 then
    grow t{"left"}, d - 1
    grow t{"right"}, d - 1
  end if
  t{"depth"} = d
end sub
function size(t)
  if t{"depth"} = 0 then
    size = 1
  else
    size = 1 + size(t{"left"}) + size(t{"right"})
  end if
end function
for r = 1 to 10
  undef root
  grow root, 14
  for k = 1 to 3
    n += size(root)
  next
next
print n, "\n"
