//! Operations on TCP connections, numbered from 1 to 32. Socket 0 stands for the active one.
//!
//! One that yields a boolean says whether it could be done.

use crate::ops::LetterCase;

choice! {
    /// Where the data of the active socket goes.
    pub enum SocketMode {
        /// The socket takes the place of the line.
        Line,
        /// The same, speaking Telnet.
        Telnet,
        /// Only the operations here reach it.
        Aside,
    }
}

choice! {
    /// Something that can be asked about the sockets.
    pub enum SocketFact {
        /// 1 once sockets have been chosen in place of the line.
        Selected,
        /// 1 while the link is up.
        Linked,
        /// The number of the active socket, or 0.
        Active,
        /// The active socket's mode, from 1.
        Mode,
        /// How many more sockets can be opened.
        Free,
        /// The code of the latest failure, or 0.
        Failure,
    }
}

operations! {
    pub enum SocketOp in "socket" {
        /// Chooses sockets in place of the line.
        Select() -> Nothing, Acts, Foreign;
        /// Brings the link up.
        Link() -> Bool, Acts, Foreign;
        /// Closes every socket, and takes the link down.
        Unlink() -> Nothing, Acts, Foreign;
        /// Connects to `HOST` or `HOST:PORT`, and makes that the active socket. Yields its number, or 0 if it
        /// cannot, or cannot in the time given.
        Connect(address: Text, mode: SocketMode, milliseconds: Int64) -> Int32, Waits, Foreign;
        /// Closes a socket.
        Disconnect(socket: Int64) -> Bool, Acts, Foreign;
        /// Frees each socket that the far end has closed and that has nothing left to read.
        Sweep() -> Nothing, Waits, Foreign;
        /// Makes a socket the active one.
        Activate(socket: Int64) -> Bool, Acts, Foreign;
        /// Changes the mode of the active socket.
        SetMode(mode: SocketMode) -> Nothing, Acts, Foreign;
        /// Takes what has arrived up to `marker`, which is dropped, or `limit` bytes unless that is 0. Waits for the
        /// marker no longer than the time given. Undefined if nothing has arrived.
        Take(socket: Int64, marker: Text, limit: Int64, milliseconds: Int64) -> TextOrUndef, Waits, Foreign;
        /// Sends the bytes.
        Give(socket: Int64, text: Text) -> Bool, Acts, Foreign;
        /// 4 while the connection stands, 7 once the far end has closed it, and 0 if there is no such socket.
        Status(socket: Int64) -> Int32, Waits, Foreign;
        /// Names the text that is queued on the line when the far end closes a socket.
        SetFarewell(socket: Int64, text: Text) -> Bool, Acts, Foreign;
        /// The answer to a question.
        Fact(fact: SocketFact) -> Int32, Reads, Foreign;
        /// The loopback address, or empty text while the link is down.
        LocalAddress() -> Text, Reads, Foreign;
        /// The `HOST:PORT` of a phone-book entry, given by number or by name; empty if it has none.
        ServiceAddress(case: LetterCase, entry: Text) -> Text, Reads, Foreign;
    }
}
