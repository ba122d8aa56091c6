' Very small procedures on globals.
sub push(v)
  sp += 1
  st[sp] = v
end sub
function take
  take = st[sp]
  sp -= 1
end function
sp = 0
st[0] = 0
push 1
for i = 1 to 2000000
  push i
  push 3
  push take() * take()
  push (take() + take()) % 1000003
next
print take(), "\n"
