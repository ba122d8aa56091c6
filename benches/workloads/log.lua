local file = io.open("log.lua.txt", "w")
for i = 1, 400000 do file:write("Message ", i, " from Sysop\r\n") end
file:close()
local n = 0
for _ in io.lines("log.lua.txt") do n = n + 1 end
print(n)
