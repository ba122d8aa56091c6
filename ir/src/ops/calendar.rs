//! Operations: calendar.

operations! {
    pub enum CalendarOp in "calendar" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
