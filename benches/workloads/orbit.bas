' Real arithmetic, with a small function.
function pull(x, y)
  local squared
  squared = x * x + y * y
  pull = -1 / (squared * sqr(squared))
end function

x = 1.1
y = 0.1
dx = 0.1
dy = 0.9
for i = 1 to 2000000
  force = pull(x, y) * 0.001
  dx += x * force
  dy += y * force
  x += dx * 0.001
  y += dy * 0.001
next
print format("%.3f", x * x + y * y), "\n"
