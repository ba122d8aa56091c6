local out = io.open("lines.tmp", "w")
for i = 1, 400000 do out:write("FILE", i, ".ZIP,", i % 977, ",utilities\n") end
out:close()
local total = 0
for row in io.lines("lines.tmp") do
  local _, size, _ = row:match("([^,]*),([^,]*),(.*)")
  total = total + tonumber(size)
end
os.remove("lines.tmp")
print(total)
