local total = 0
for turn = 1, 500000 do
  local row = "Message " .. turn .. " from Sysop to All"
  local place = row:lower():find("from", 1, true) + 5
  if row:sub(place, place + 4):upper() == "SYSOP" then total = total + place end
end
print(total)
