' Text, a character at a time.
plain = "Pack my box with five dozen liquor jugs, said the sysop."
vowels = 0
for turn = 1 to 30000
  coded = ""
  for at = 1 to len(plain)
    letter = mid(plain, at, 1)
    if letter = "a" or letter = "e" or letter = "o" then vowels += 1
    code = asc(letter)
    if code >= 97 and code <= 122 then letter = chr((code - 97 + turn) % 26 + 97)
    coded &= letter
  next
next
print vowels, " ", coded, "\n"
