' Log in to the Night Owl board.
import term.bas

if term::Wait(30, "Name:") = 0 then
  print "No answer.\n"
  stop
end if
term::Send("Ada Byron\r")
term::Wait(10, "Password:")
term::Send("analytical\r")
if term::Wait(10, "no mail", "new mail") = 2 then term::Send("R\r")
