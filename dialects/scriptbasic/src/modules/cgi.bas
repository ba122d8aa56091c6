' A web server's request, the headers of the answer, and page templates.
module cgi

const ::ErrorNoFile = &H80000
const ::ErrorBufferOverflow = &H80001
const ::ErrorContentTooLarge = &H80002
const ::ErrorMethodIsInvalid = &H80003
const ::ErrorNoDebugFile = &H80004
const ::ErrorNotImplemented = &H80005
const ::ErrorEndOfFile = &H80006
const ::ErrorIllFormedUpload = &H80007
const ::ErrorFileTooLarge = &H80008
const ::ErrorMethodNotAllowed = &H8000A

' Join these with OR for the option cgi$Method.
const ::None = 0
const ::Get = 1
const ::Post = 2
const ::Upload = 6
const ::Put = 8
const ::Del = 16
const ::Copy = 32
const ::Move = 64
const ::Head = 128

declare sub ::Param alias "param" lib "cgi"
declare sub ::GetParam alias "getget" lib "cgi"
declare sub ::PostParam alias "getpost" lib "cgi"
declare sub ::GetParamEx alias "getgetex" lib "cgi"
declare sub ::PostParamEx alias "getpostex" lib "cgi"
declare sub ::SaveFile alias "savefile" lib "cgi"
declare sub ::FileName alias "filename" lib "cgi"
declare sub ::FileLength alias "filelen" lib "cgi"
declare sub ::Cookie alias "getcookie" lib "cgi"
declare sub ::RawCookie alias "Cookie" lib "cgi"
declare sub ::BasicUser alias "basicuser" lib "cgi"
declare sub ::BasicPassword alias "basicpassword" lib "cgi"
declare sub ::ServerSoftware alias "ServerSoftware" lib "cgi"
declare sub ::ServerName alias "ServerName" lib "cgi"
declare sub ::GatewayInterface alias "GatewayInterface" lib "cgi"
declare sub ::ServerProtocol alias "ServerProtocol" lib "cgi"
declare sub ::ServerPort alias "ServerPort" lib "cgi"
declare sub ::RequestMethod alias "RequestMethod" lib "cgi"
declare sub ::PathInfo alias "PathInfo" lib "cgi"
declare sub ::PathTranslated alias "PathTranslated" lib "cgi"
declare sub ::ScriptName alias "ScriptName" lib "cgi"
declare sub ::QueryString alias "QueryString" lib "cgi"
declare sub ::RemoteHost alias "RemoteHost" lib "cgi"
declare sub ::RemoteAddress alias "RemoteAddress" lib "cgi"
declare sub ::AuthType alias "AuthType" lib "cgi"
declare sub ::RemoteUser alias "RemoteUser" lib "cgi"
declare sub ::RemoteIdent alias "RemoteIdent" lib "cgi"
declare sub ::ContentType alias "ContentType" lib "cgi"
declare sub ::ContentLength alias "ContentLength" lib "cgi"
declare sub ::UserAgent alias "UserAgent" lib "cgi"
declare sub ::Referer alias "Referer" lib "cgi"
declare sub ::Header alias "header" lib "cgi"
declare sub ::SetCookie alias "setcookie" lib "cgi"
declare sub ::RequestBasicAuthentication alias "authenticate" lib "cgi"
declare sub ::FinishHeader alias "finishheader" lib "cgi"
declare sub ::SymbolName alias "defsname" lib "cgi"
declare sub ::SymbolFile alias "defsfile" lib "cgi"
declare sub ::ResetSymbols alias "resetsymt" lib "cgi"
declare sub ::GetHtmlTemplate alias "getfile" lib "cgi"
declare sub ::ResolveHtml alias "resolve" lib "cgi"
declare sub ::EmitHtmlTemplate alias "emitfile" lib "cgi"
end module
