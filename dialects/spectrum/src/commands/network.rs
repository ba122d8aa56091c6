//! TCP/IP.

use super::prelude::*;

const SOCKET: Parameter = SHORT;
const MODE: Parameter = number(1, 3);
const SENT_AT_ONCE: &str = "data is sent at once";
const NO_MENU: &str = "it concerns connections that are made from a menu";

pub const COMMANDS: &[Command] = &[
    command("Switch TCP/IP", &[], |l, _| l.act(SocketOp::Select, [])),
    command("TCPConnect", &[], |l, _| l.fails_unless(op(SocketOp::Link, []))),
    command("TCPDisconnect", &[], |l, _| {
        l.act(SocketOp::Unlink, []);
        l.fails_if(truth(false));
    }),
    command("Open TCPSocket", &[TEXT, MODE, OUTPUT, TEXT.optional()], |l, a| {
        let socket = l.hold("socket", op(SocketOp::Connect, [a.at(0), mode(a.at(1)), l.timeout()]));
        l.yields(a, socket.clone());
        l.fails_if(is(socket, 0));
    }),
    command("Close TCPSocket", &[SOCKET], |l, a| l.fails_unless(op(SocketOp::Disconnect, [a.at(0)]))),
    command("Check TCPSockets", &[], |l, _| l.act(SocketOp::Sweep, [])),
    command("Set TCPActiveSocket", &[SOCKET, MODE.optional()], |l, a| {
        let is_open = l.hold("is_open", op(SocketOp::Activate, [a.at(0)]));
        l.fails_unless(is_open.clone());
        a.given(1).into_iter().for_each(|wanted| l.when(is_open.clone(), |l| l.act(SocketOp::SetMode, [mode(wanted)])));
    }),
    command("Get TCPData", &[TEXT, OUTPUT, SOCKET.optional()], |l, a| {
        let line = rewritten(Rewrite::Printable, take(l, a, LONGEST_STRING));
        l.yields(a, without(line, l.marks().quote));
    }),
    command("Get TCPEditor", &[TEXT, DIGIT, SOCKET.optional()], |l, a| {
        let data = take(l, a, 0);
        l.act(EditorOp::Load, [a.at(1), data]);
    }),
    command("Get TCPHandle", &[DIGIT, SOCKET, OUTPUT], |l, a| {
        l.act(EditorOp::Load, [a.at(0), to_text(op(SocketOp::Take, [a.at(1), text(""), int(0), int(0)]))]);
        status(l, a, a.at(1));
    }),
    command("Send TCPData", &[TEXT, SOCKET.optional()], |l, a| give(l, a, a.at(0))),
    command("Send TCPEditor", &[DIGIT, SOCKET.optional()], |l, a| give(l, a, op(EditorOp::Contents, [a.at(0)]))),
    command("Flush TCPSendBuffer", &[], |l, _| l.fails_if(is(op(SocketOp::Fact, [pick(SocketFact::Linked)]), 0))),
    command("Get TCPStatus", &[SOCKET, OUTPUT], |l, a| status(l, a, a.at(0))),
    command("Set TCPClosedResponse", &[SOCKET, TEXT], |l, a| {
        l.fails_unless(op(SocketOp::SetFarewell, [a.at(0), a.at(1)]));
    }),
    command("Set TCPEOLTranslation", &[BYTE, BYTE.optional()], |l, a| {
        let second = a.or(1, int(0));
        let byte = |code| op(TextOp::Byte, [code]);
        let line_end = join([byte(a.at(0)), choose(is(second.clone(), 0), text(""), byte(second.clone()))]);
        l.act(SettingOp::SetText, [pick(TextSetting::SocketLineEnd), line_end]);
        l.keep("tcp_line_end_1", a.at(0));
        l.keep("tcp_line_end_2", second);
    }),
    command("Get TCPServiceEntry", &[TEXT, OUTPUT], |l, a| {
        let address = l.hold("address", op(SocketOp::ServiceAddress, [l.case(), a.at(0)]));
        l.yields(a, address.clone());
        l.fails_if(is_empty(address));
    }),
    command("Set TCPFlushChar", &[BYTE], |l, a| l.keep("tcp_flush_character", a.at(0))).kept(SENT_AT_ONCE),
    command("Set TCPFlushFrequency", &[number(0, 512)], |l, a| l.keep("tcp_flush_frequency", a.at(0)))
        .kept(SENT_AT_ONCE),
    command("Set TCPMessages", &[SWITCH], |l, a| l.keep("tcp_messages", a.at(0))).kept(NO_MENU),
    command("Set TCPNotify", &[SWITCH], |l, a| l.keep("tcp_notify", a.at(0))).kept(NO_MENU),
    command("Set TCPReconnect", &[SWITCH], |l, a| l.keep("tcp_reconnect", a.at(0)))
        .kept("the system keeps the link up"),
];

fn mode(number: Expr) -> Expr {
    select(plus(number, -1), [SocketMode::Line, SocketMode::Telnet, SocketMode::Aside].map(pick))
}

/// What has arrived up to the marker. Sets Failed if nothing has.
fn take(l: &mut Lowering, a: &Arguments, limit: i64) -> Expr {
    let data = l.hold("data", op(SocketOp::Take, [a.or(2, int(0)), a.at(0), int(limit), l.timeout()]));
    l.fails_if(is_undefined(data.clone()));
    to_text(data)
}

fn give(l: &mut Lowering, a: &Arguments, data: Expr) {
    l.fails_unless(op(SocketOp::Give, [a.or(1, int(0)), data]));
}

fn status(l: &mut Lowering, a: &Arguments, socket: Expr) {
    let status = l.hold("status", op(SocketOp::Status, [socket]));
    l.yields(a, status.clone());
    l.fails_if(is(status, 0));
}
