//! A grammar for each dialect. Loops count in variables of their own, and calls go one way, so programs end.

use crate::grammar::Grammar;

pub const SCRIPTBASIC: Grammar = &[
    ("program", &["<mode><never-called>j = 1\nsub p(a, b)\nlocal c\n<handler><s><s><show>end sub\n\
        function f(a, b)\n<copy>local c\n<s><call-p><s>f = <e>\nend function\n\
        sub q(a)\n<call-p>a = <e>\nend sub\n\
        <handler><top><top><top><top><show>print lbound(v), ubound(v), v[0], v[1], m[1, 1], m[2, 1], k{\"a\"}, ubound(k)\n"]),
    ("mode", &["", "", "", "option raisematherror 7\n", "option compare 1\n"]),
    ("copy", &["", "byval a\n", "byval a, b\n"]),
    ("handler", &["", "", "", "", "on error resume next\n",
        "on error goto h@\ngoto g@\nh@:\nprint \"E\", error()\non error goto h@\nresume next\ng@:\n"]),
    ("show", &["print a, \"|\", b, \"|\", c, \"|\", x, \"|\", y, \"|\", type(x), \"\\n\"\n"]),
    ("top", &["<s>", "<s><s>", "<call-p>", "<place> = f(<arg>, <arg>)\n", "q <arg>\n", "print <e> + f(<arg>, <arg>) + <var>\n",
        "x = x & f(<arg>, <arg>)\n", "icall address(p()), <arg>, <arg>\n", "p <arg>, f(<arg>, <arg>)\n",
        "for i@ = 1 to 3\n<top><top>next\n", "if <e> then\n<top>else\n<top>end if\n"]),
    ("call-p", &["p <arg>, <arg>\n", "p <var>, <var>\n", "p <arg>\n"]),
    ("s", &["<var> = <atom>\n", "<var> = <e>\n", "<place> = <e>\n", "<place> += <e>\n", "<place> &= <e>\n", "<place> *= <e>\n",
        "print <e>, \" \"\n", "<show>", "if <e> then\n<s>elseif <e> then\n<s>else\n<s>end if\n", "if <test> then\n<s><s>end if\n",
        "for i@ = <small> to <small> step <step>\n<s><var> += i@\nnext\nprint i@\n",
        "j = <small>\n", "<maybe-j>n@ = 0\nfor <counter> = 1 to 3\nn@ += 1\nif n@ > 3 then goto w@\n<s><maybe-j>next\nw@:\nprint v[0], v[1], v[3]\n",
        "<maybe-z>print <item>, \" \", <item>, \" \", <item>\n",
        "n@ = 0\nwhile <test>\nn@ += 1\nif n@ > 3 then goto w@\n<s><s>wend\nw@:\n",
        "n@ = 0\nrepeat\n<s>n@ += 1\nuntil n@ > 2\n",
        "if <test> then goto l@\n<s>l@:\n", "gosub s@\ngosub s@\ngoto e@\ns@:\n<s>return\ne@:\n",
        "swap <place>, <place>\n", "<rare>"]),
    ("rare", &["undef <place>\n", "<var> = <var>\n", "error 9\n", "byval a\n", "ref c = <place>\n", "y = v\n", "m[1] = v\n"]),
    ("arg", &["<var>", "<var>", "<place>", "<e>"]),
    ("place", &["<var>", "<var>", "<var>", "v[<index>]", "w[<index>]", "m[<index>, <index>]", "k{<key>}", "m[1]{<key>}"]),
    // `j` is never lent, so the optimizer follows it. `z` starts as a single value and may become an array.
    ("counter", &["v[j]", "m[1, j]", "<place>"]),
    ("maybe-j", &["", "j = <index>\n", "j = <small>\n"]),
    ("maybe-z", &["", "undef z\nz = <e>\n", "undef z\nz = <atom>\n"]),
    ("item", &["z", "z[<index>]", "z", "z{<key>}", "<e>"]),
    ("never-called", &["", "sub never(a)\nref a = <item-place>\nend sub\n"]),
    ("item-place", &["z", "<place>"]),
    ("var", &["x", "y", "a", "b", "c"]),
    ("index", &["1", "2", "-1", "0", "j", "<var> % 3"]),
    ("key", &["\"a\"", "\"A\"", "1", "<var>"]),
    ("small", &["1", "3", "0", "-2", "2.5", "\"2\"", "undef"]),
    ("step", &["1", "-1", "2", "0.5", "40000", "len(x & 1)"]),
    ("test", &["<e> < <e>", "<e> = <e>", "<place> >= <atom> and <place> <> <atom>", "<place> > <atom> or <e> <= <e>",
        "not (<test>)", "isundef(<place>)", "isinteger(<var>)", "isstring(<var>) and <var> = \"a\""]),
    ("e", &["<atom>", "<place>", "<place>", "(<e> <op> <e>)", "(<place> <op> <atom>)", "(<test>)", "(-<e>)", "len(<e>)",
        "mid(<e>, 2, 2)", "abs(<e>)", "int(<e>)", "(<var> ^ 2)", "ubound(v)"]),
    ("op", &["+", "-", "*", "/", "\\", "%", "&", "and", "or", "xor"]),
    ("atom", &["1", "0", "2", "7", "-3", "0.5", "\"a\"", "\"12\"", "\"\"", "undef", "maxint", "4294967296", "1e300",
        "\"a text too long to be short\"", "\"A text too long to be short\""]),
];

/// What the compiler reorders: small procedures, rows of matrices, formulas of reals and fields of records, in loops.
pub const SCRIPTBASIC_LOOPS: Grammar = &[
    ("program", &["x = <number>\ny = 0.25\nt = 2\ni = 1\nj = 1\n\
        function f(a, b)\nlocal c\n<own>f = <pure>\n<own>end function\n\
        sub p(a, b)\nlocal c\n<own><outer>end sub\n\
        sub work(n, t)\nlocal i, j\ni = 2\nj = 1\n<loop>end sub\n\
        sub sweep(a, b)\nlocal i\nfor i = 1 to t + 3\na[i] = b[i - 1] + i\nprint a[i + 1]\nnext\nend sub\n\
        <loop><work><loop><work>\
        for i = 0 to 5\nprint lbound(m[i]), ubound(m[i]), m[i, 1], \" \", m[i, 3], \" \", n[1, i], r[1, i], r[2, i], \"\\n\"\nnext\n\
        print x, \" \", y, \" \", type(x), type(y), t, lbound(m), ubound(m), c3[1, 2, 3]\n"]),
    ("work", &["", "sweep m[t], m[1]\n", "sweep u, u\nprint lbound(u), u[2]\n", "sweep n[7], y2\n", "work m, t\n", "work n, 1\n", "work c3[1], j\n"]),
    ("own", &["", "c = <pure>\n", "a = <pure>\n", "if a > b then\nc = a\nb = <pure>\nend if\n", "for c = 1 to 2\na += c\nnext\n", "swap a, b\n"]),
    ("outer", &["x = <pure>\n", "t = 1\n", "m[1, 2] = a\n", "if a < 2 then exit sub\ny = a + x\n", "b = m[2, 1]\n"]),
    ("pure", &["a", "b", "c", "x", "<number>", "(<pure> <op> <pure>)", "(<pure> <op> <pure>)"]),
    ("loop", &["for i = 1 to 3\nfor j = 1 to <limit>\n<s><s><s>next\n<s>next\n", "for j = 0 to <limit>\n<s><s>next\n",
        "j = 0\nwhile j < 3\nj += 1\n<s><s>wend\n"]),
    ("limit", &["5", "t + 3", "i + 2", "0"]),
    ("s", &["<place> = <e>\n", "<place> += <e>\n", "<place> *= <e>\n", "print <e>, \" \"\n", "p <place>, <e> + 0\n", "p x, <place>\n",
        "if <e> > <e> then\n<s>end if\n", "<field> = <e>\n", "<field> += <field> * <e>\n", "print <field>\n", "<rare>"]),
    ("rare", &["t = 3 - t % 2\n", "m[i] = 7\n", "undef m\n", "print ubound(m)\n", "swap m[1], m[2]\n", "r[1, <small>] = <key>\n", "r[2] = r[1]\n",
        "swap r[1, 0], r[1, 2]\n", "r[1, -2] = <key>\n"]),
    ("field", &["r[1]{<key>}", "r[2]{<key>}", "r[j % 2]{<key>}"]),
    ("key", &["\"x\"", "\"y\"", "\"X\"", "\"a key that is long\"", "\"z\""]),
    ("small", &["0", "1", "2", "4"]),
    ("place", &["x", "y", "m[i, j]", "m[i - 1, j]", "m[t, j]", "m[j, i]", "n[1, j]", "n[i, 1]", "c3[1, i, j]"]),
    ("e", &["<number>", "<place>", "<place>", "j", "t * 3", "(<e> <op> <e>)", "(<e> <op> <e>)", "(<e> <op> <e>)", "f(<e> + 0, <place>)", "(<e> ^ 2)"]),
    ("op", &["+", "-", "*", "/"]),
    ("number", &["1.5", "2", "0", "0.5", "-3", "0.1", "94906267", "9007199254740993", "4503599627370497.0", "1e300", "\"3\""]),
];

pub const TMSCRIPT: Grammar = &[
    ("program", &["INTEGER x,y,a,b\nSTRING s,t\n\
        PROCEDURE p INTEGER a,b,STRING t\nINTEGER c\nPROCEDURE inner INTEGER b\nc = c + b\n<s>ENDPROC\n\
        <s>inner <arg>\n<s>PRINT c\nENDPROC\n<top><top><top><top><show>"]),
    ("show", &["PRINT x,\" \",y,\" \",a,\" \",b,\" \",s,\" \",t,\" \",FOUND\n"]),
    ("top", &["<s>", "<s><s>", "p <arg>,<arg>,<text>\n", "IF <test>\n<top>ELSE\n<top>ENDIF\n", "<line>"]),
    ("line", &["PUT <text>,<e>\n", "WAITFOR \"ok\",<text>,2\n", "DELAY 5\n", "PUT \"a~b\",\n"]),
    ("s", &["<var> = <atom>\n", "<var> = <e>\n", "<string> = <text>\n", "CONCAT <string>,<text>\n", "ITOA <e>,<string>\n",
        "ATOI <text>,<var>\n", "LENGTH <text>,<var>\n", "SUBSTR <text>,<small>,<small>,<string>\n", "STRPOS <text>,<text>,<var>\n",
        "STRDEL <string>,<small>,<small>\n", "<show>", "IF <test>\n<s>ELSEIF <test>\n<s>ELSE\n<s>ENDIF\n",
        "n@ = 0\nWHILE n@ < 3\nn@ = n@ + 1\n<s>IF <test>\nEXIT\nENDIF\n<s>ENDWHILE\n",
        "n@ = 0\nREPEAT\n<s>n@ = n@ + 1\nUNTIL n@ > 2 OR (<test>)\n",
        "SWITCH <e>\nCASE 0,1: <s>CASE 2,3,7: <s>OTHERWISE: <s>ENDSWITCH\n", "SWITCH <text>\nCASE \"AB\": <s>ENDSWITCH\n"]),
    ("arg", &["<var>", "<var>", "<e>"]),
    ("var", &["x", "y", "a", "b"]),
    ("string", &["s", "t"]),
    ("text", &["\"ab\"", "s", "t", "\"\"", "\"12 Ab\"", "\"x^Hy\"", "\"q\"\"$%\""]),
    ("small", &["1", "2", "0", "5", "<var>"]),
    ("test", &["<e> < <e>", "<e> = <e>", "<e>", "<text> = <text>", "<text> <= <text>", "<text> <> <text>", "NOT (<test>)",
        "(<test>) AND (<test>)", "(<test>) OR (<test>)", "(<test>) XOR (<test>)"]),
    ("e", &["<atom>", "<var>", "<var>", "(<e> + <e>)", "(<e> - <e>)", "(<e> * <e>)", "(<e> / 3)", "(x - x / 7 * 7)", "(<e> / 4 * 4)", "(<test>)",
        "(<var> / <atom>)"]),
    ("atom", &["1", "2", "7", "0", "-3", "2147483647", "65536"]),
];

pub const SPECTRUM: Grammar = &[
    ("program", &["<start><handler><s><s><s><s><s><show>Stop Script\n# Work\n<simple>\n<simple>\nReturn\n# Oops\nDisplay \"E\"; ResumeNext\n"]),
    ("start", &["Set Var A 1; Set Var B 2; Set Var C 3\n", "Set Var A 5\n", ""]),
    ("handler", &["", "", "On Error Goto Oops\n"]),
    ("show", &["Display \"$A/$B/$C^M^J\"\n"]),
    ("s", &["<simple>\n", "<simple>; <simple>\n", "<show>", "If <test> Then <simple>\nElse <simple>\n", "Gosub Work\n",
        "If <test> Then Goto L@\n<s><s># L@\n", "Set Var N@z 0\n# T@\n<s>Inc N@z\nIf Not Equal \"$N@z\" \"3\" Then Goto T@\n",
        "For 0 1 3\n<simple>; Display \"$ForValue0\"\nNext 0\n", "On Compare <number> <number> Goto B@, E@, E@\n# B@\n<s># E@\n",
        "On <number> Goto O@, P@\n<s># O@\n<s># P@\n", "WaitFor String \"ok\" \"<word>\"; If Failed Then <simple>\n"]),
    ("simple", &["Set Var <var> <value>", "Add <number> <number> <var>", "Subtract <number> <number> <var>",
        "Multiply <number> <number> <var>", "Divide <number> <number> <var>", "Inc <var>", "Dec <var>",
        "Concatenate \"<word>\" \"<word>\" <var>", "Substring \"<word>\" 1 2 <var>", "Transmit \"<word>\"", "Set Timeout 2",
        "Evaluate \"<sum>\" <var>", "Divide <number> 3 A; Multiply $A 3 A"]),
    ("sum", &["<number><operator><number>", "<number><operator>(<sum>)", "-<number> <operator><sum>", "<word>+$LengthA"]),
    ("operator", &["+", "-", "*", "/"]),
    ("test", &["Equal \"<word>\" \"<word>\"", "Not Equal \"$<var>\" \"2\"", "Odd <var>", "Null <var>",
        "Contains \"<word>\" \"1\"", "Failed"]),
    ("value", &["<number>", "\"<word>\""]),
    ("word", &["ab", "$A", "$B", "$C", "12", "007", "$A$B"]),
    ("number", &["1", "$A", "$B", "$C", "2", "0", "4294967295", "70000"]),
    ("var", &["A", "B", "C"]),
];

pub const VTKERMIT: Grammar = &[
    ("program", &["<s><s><s><s><s>PRINTCR \"%a /%b \"\n"]),
    ("s", &["<simple>\n", "<simple> ; <simple>\n", "IF <test> <simple>\n", "IF <test> GOTO L@\n<s><s>L@:\n",
        "LET %n = \"\"\nT@:\n<simple>\nLET %n = \"%n x\"\nIF %n = \"xx\" GOTO E@\nBACKTO T@\nE@:\n",
        "TIMER 3 ; WAIT \"OK\" \"<word>\"\n", "IF <test> GOTO A@\n<s>GOTO B@\nA@:\n<s>B@:\n"]),
    ("simple", &["SEND \"<word>\"", "LET <var> = \"<word><word>\"", "PRINT \"<word>\"", "SENDCR \"<word>\"", "LISTEN", "HSLEEP 150",
        "HTIMER 120 ; LWAIT \"more\""]),
    ("test", &["1", "2", "255", "<var> = \"a\"", "<var> = \"<word>\""]),
    ("word", &["ab", "%a ", "%b ", "^m", "$1~^^", "%% '"]),
    ("var", &["%a", "%b"]),
];
