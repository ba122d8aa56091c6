local plain, vowels, coded = "Pack my box with five dozen liquor jugs, said the sysop.", 0, ""
for turn = 1, 30000 do
  local letters = {}
  for at = 1, #plain do
    local letter = plain:sub(at, at)
    if letter == "a" or letter == "e" or letter == "o" then vowels = vowels + 1 end
    local code = letter:byte()
    if code >= 97 and code <= 122 then letter = string.char((code - 97 + turn) % 26 + 97) end
    letters[at] = letter
  end
  coded = table.concat(letters)
end
print(vowels .. " " .. coded)
