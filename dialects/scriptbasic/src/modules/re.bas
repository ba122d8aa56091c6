' POSIX extended regular expressions.
module re

' Join these with AND for the option re$flag.
const ::CaseInsensitive = &HFFFFFFFE
const ::MultiLine = &HFFFFFFFD

const ::ErrorNoMatch = &H80001
const ::ErrorBadPat = &H80002
const ::ErrorCollate = &H80003
const ::ErrorCType = &H80004
const ::ErrorEscape = &H80005
const ::ErrorSubReg = &H80006
const ::ErrorBrack = &H80007
const ::ErrorParen = &H80008
const ::ErrorBrace = &H80009
const ::ErrorBadBr = &H8000A
const ::ErrorRange = &H8000B
const ::ErrorSpace = &H8000C
const ::ErrorBadRpt = &H8000D
const ::ErrorEmpty = &H8000E
const ::ErrorAssert = &H8000F
const ::ErrorInvArg = &H80010

declare sub ::match alias "match" lib "re"
declare sub ::m alias "match" lib "re"
declare sub ::replace alias "replace" lib "re"
declare sub ::s alias "replace" lib "re"
declare sub ::dollar alias "dollar" lib "re"
declare sub ::$ alias "dollar" lib "re"
declare sub ::n alias "nmatch" lib "re"
declare sub ::format alias "format" lib "re"
declare sub ::reset alias "reset" lib "re"
end module
