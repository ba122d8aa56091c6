' The cursor, colours and single keys.
module cio

' Join these with OR for SetColor. F is the foreground, and B the background.
global const FBlue = 1
global const FGreen = 2
global const FRed = 4
global const FGrey = 7
global const FIntense = 8
global const FWhite = 15
global const BBlue = 16
global const BGreen = 32
global const BRed = 64
global const BGrey = 112
global const BIntense = 128
global const BWhite = 240

declare sub ::GotoXY alias "gotoxy" lib "cio"
declare sub ::Cls alias "sbcls" lib "cio"
declare sub ::SetColor alias "sbsetcol" lib "cio"
declare sub ::SetCursor alias "sbsetcur" lib "cio"
declare sub ::CursorX alias "sbcurx" lib "cio"
declare sub ::CursorY alias "sbcury" lib "cio"
declare sub ::SizeX alias "sbscrx" lib "cio"
declare sub ::SizeY alias "sbscry" lib "cio"
declare sub ::BufferSizeX alias "sbsizx" lib "cio"
declare sub ::BufferSizeY alias "sbsizy" lib "cio"
declare sub ::PossibleMaxX alias "sbmaxx" lib "cio"
declare sub ::PossibleMaxY alias "sbmaxy" lib "cio"
declare sub ::SetWindow alias "sbsetcw" lib "cio"
declare sub ::GetTitle alias "sbgettitle" lib "cio"
declare sub ::SetTitle alias "sbsettitle" lib "cio"
declare sub ::KbHit alias "sbkbhit" lib "cio"
declare sub ::GetCh alias "sbgetch" lib "cio"
declare sub ::GetChE alias "sbgetche" lib "cio"
declare sub ::Break alias "sbbreak" lib "cio"
declare sub ::NoBreak alias "sbnobreak" lib "cio"
declare sub ::Detach alias "sbdetach" lib "cio"
end module
