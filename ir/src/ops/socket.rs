//! Operations: socket.

operations! {
    pub enum SocketOp in "socket" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
