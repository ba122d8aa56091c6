local b = {}
for i = 1, 5 do b[i] = { x = i * 1.1, y = i * i * 0.3, vx = 0.01 * i, vy = -0.02 * i, m = 1.5 / i } end
for _ = 1, 60000 do
  for i = 1, 5 do
    for j = i + 1, 5 do
      local dx, dy = b[i].x - b[j].x, b[i].y - b[j].y
      local d = dx * dx + dy * dy + 0.5
      local f = 0.001 / (d * math.sqrt(d))
      b[i].vx = b[i].vx - dx * b[j].m * f
      b[i].vy = b[i].vy - dy * b[j].m * f
      b[j].vx = b[j].vx + dx * b[i].m * f
      b[j].vy = b[j].vy + dy * b[i].m * f
    end
  end
  for i = 1, 5 do
    b[i].x = b[i].x + 0.001 * b[i].vx
    b[i].y = b[i].y + 0.001 * b[i].vy
  end
end
print(math.floor(b[1].x * 1000))
