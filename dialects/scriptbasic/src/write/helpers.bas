' The product, held at 4294967295.
function NaturalProduct(a, b)
  NaturalProduct = a * b
  if a > 4294967295 \ b then NaturalProduct = 4294967295
end function

' The number, held within 0 to 4294967295.
function Natural(n)
  Natural = n
  if n < 0 then Natural = 0
  if n > 4294967295 then Natural = 4294967295
end function

' Division by zero ends the run: error 257 gives exit status 1.
function Quotient(a, b)
  if b = 0 then error 257
  Quotient = a \ b
end function

' Division by zero ends the run: error 257 gives exit status 1.
function Remainder(a, b)
  if b = 0 then error 257
  Remainder = a % b
end function

' A number out of range ends the run: error 257 gives exit status 1.
function Within(n, low, high)
  if n < low or n > high then error 257
  Within = n
end function

' The smaller of two numbers.
function Smaller(a, b)
  Smaller = a
  if b < a then Smaller = b
end function

' The larger of two numbers.
function Larger(a, b)
  Larger = a
  if b > a then Larger = b
end function

' The value as a number, and 0 for undef.
function OrZero(value)
  OrZero = 0
  if isdefined(val(value)) then OrZero = val(value)
  if isstring(value) then OrZero = value + 0
end function

' TRUE or FALSE, as IF would take the value.
function Truth(value)
  Truth = false
  if value then Truth = true
end function

' The number up to 4294967295 that the text spells, in hexadecimal after "$".
' Anything else ends the run: error 257 gives exit status 1.
function Number(text)
  local digits, radix, digit, n, i
  digits = ucase(trim(text & ""))
  radix = 10
  if left(digits, 1) = "$" then radix = 16
  if radix = 16 then digits = mid(digits, 2)
  if digits = "" then error 257
  n = 0
  for i = 1 to len(digits)
    digit = instr(left("0123456789ABCDEF", radix), mid(digits, i, 1))
    if isundef(digit) then error 257
    n = n * radix + digit - 1
    if n > 4294967295 then error 257
  next
  Number = n
end function

' Up to count bytes from start, or none if start is not in the text.
function Slice(text, start, count)
  Slice = ""
  if start >= 1 and count > 0 then Slice = mid(text, start, count)
end function

' Where part first stands from start on, or 0. Empty text stands nowhere.
function Find(text, part, start)
  Find = 0
  if part <> "" and isdefined(instr(text, part, start)) then Find = instr(text, part, start)
end function

' -1, 0 or 1, by the codes of the bytes.
function Order(a, b)
  local i
  Order = sgn(len(a) - len(b))
  for i = len(a) to 1 step -1
    if i <= len(b) and mid(a, i, 1) <> mid(b, i, 1) then Order = sgn(asc(mid(a, i, 1)) - asc(mid(b, i, 1)))
  next
end function

' Whether a comparison holds, given the Relation of two texts.
function Holds(mark, found)
  if mark = "<>" then
    Holds = (found = "apart" or found = "<!" or found = ">!")
  else
    Holds = isdefined(instr(mark, left(found, 1)))
  end if
end function

' "=", "<" or ">" by which text holds the other in any letter case, or else "apart".
' Two dates or two times are in order, and "<!" or ">!" if they differ.
function Relation(a, b)
  local x, y
  x = Moment(a)
  y = Moment(b)
  Relation = "apart"
  if b <> "" and isdefined(instr(ucase(a), ucase(b))) then Relation = ">"
  if a <> "" and isdefined(instr(ucase(b), ucase(a))) then Relation = "<"
  if ucase(a) = ucase(b) then Relation = "="
  if x <> "" and len(x) = len(y) then Relation = "="
  if len(x) = len(y) and x < y then Relation = "<!"
  if len(x) = len(y) and x > y then Relation = ">!"
end function

' YYYYMMDD for MM-DD-YY or MM-DD-YYYY, HHMMSS for HH:MM:SS, and else empty text.
function Moment(text)
  Moment = ""
  if len(text) = 8 and text like "??:??:??" and text like "#:#:#" then Moment = replace(text, ":", "")
  if not (text like "??-??-*" and text like "#-#-#") then exit function
  if len(text) = 8 then Moment = "19" & mid(text, 7) & left(text, 2) & mid(text, 4, 2)
  if len(text) = 10 then Moment = mid(text, 7) & left(text, 2) & mid(text, 4, 2)
end function

' The text with more after it, where each backspace erases a byte.
function Typed(text, more)
  local all, i
  all = text
  for i = 1 to len(more)
    all &= mid(more, i, 1)
    if asc(right(all, 1)) = 8 then all = left(all, len(all) - 2)
  next
  Typed = all
end function

' The text without the count bytes from start.
function Removed(text, start, count)
  Removed = text
  if start >= 1 and count > 0 then Removed = left(text, start - 1) & mid(text, start + count)
end function

' The text with count bytes from start set to the first of fill.
function Filled(text, fill, start, count, limit)
  local at, size
  size = count
  at = start
  if at < 1 then at = 1
  Filled = text
  if fill = "" or count < 1 then exit function
  if count > limit then size = limit
  Filled = Inserted(left(text, at - 1) & mid(text, at + count), string(size, fill), at, limit)
end function

' The text with part put in at start, after spaces if the text is too short.
function Inserted(text, part, start, limit)
  local at
  at = start
  if at < 1 then at = 1
  if at > limit then at = limit + 1
  Inserted = left(left(text & space(at), at - 1) & part & mid(text, at), limit)
end function

' The signed number that the text begins with, or 0.
function LeadingNumber(text)
  local rest, sign, n
  rest = ltrim(text)
  sign = 1
  if left(rest, 1) = "-" then sign = -1
  if left(rest, 1) = "-" or left(rest, 1) = "+" then rest = mid(rest, 2)
  n = 0
  while left(rest, 1) like "#"
    n = Wrap32(n * 10 + sign * left(rest, 1))
    rest = mid(rest, 2)
  wend
  LeadingNumber = n
end function

' The low 32 bits, as a signed number.
function Wrap32(n)
  Wrap32 = ((n and 0xFFFFFFFF) xor 0x80000000) - 0x80000000
end function
