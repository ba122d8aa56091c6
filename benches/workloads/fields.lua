local total = 0
for i = 1, 500000 do
  local row = "Message " .. i
  row = row .. " from Sysop to All"
  local place = row:lower():find("from ", 1, true)
  if row:sub(place + 5, place + 9):upper() == "SYSOP" then total = total + #row:sub(9) end
end
print(total)
