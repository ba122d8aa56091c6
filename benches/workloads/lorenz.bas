' Formulas of reals.
x = 1.1
y = 1.2
z = 1.3
dt = 0.0001
for i = 1 to 4000000
  dx = 10 * (y - x)
  dy = x * (14 - z) - y
  dz = x * y - 8 / 3 * z
  x = x + dx * dt
  y = y + dy * dt
  z = z + dz * dt
next
print int(z + 0.5), "\n"
