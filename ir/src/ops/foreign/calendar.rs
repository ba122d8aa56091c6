//! Dates and times as seconds since 1970 began, in no particular zone. An undefined time is the local time now.

operations! {
    pub enum CalendarOp in "calendar" {
        /// The local time.
        LocalTime() -> Int64, Reads, Foreign;
        /// The time in UTC.
        UniversalTime() -> Int64, Reads, Foreign;
        /// The local time for a time in UTC.
        ToLocal(time: Int64) -> Int64, Reads, Foreign;
        /// The time in UTC for a local time.
        ToUniversal(time: Int64) -> Int64, Reads, Foreign;
        /// The time for a year, month, day, hour, minute and second. Each carries into the one before.
        Compose(; parts: Dynamic) -> Int64, Checked, Foreign;
        /// The year.
        Year(time: Dynamic) -> Int64, Reads, Foreign;
        /// The month, from 1.
        Month(time: Dynamic) -> Int32, Reads, Foreign;
        /// The day of the month, from 1.
        Day(time: Dynamic) -> Int32, Reads, Foreign;
        /// The day of the week, from 0 for Sunday.
        WeekDay(time: Dynamic) -> Int32, Reads, Foreign;
        /// The day of the year, from 0.
        YearDay(time: Dynamic) -> Int32, Reads, Foreign;
        /// The hour.
        Hour(time: Dynamic) -> Int32, Reads, Foreign;
        /// The minute.
        Minute(time: Dynamic) -> Int32, Reads, Foreign;
        /// The second.
        Second(time: Dynamic) -> Int32, Reads, Foreign;
        /// The same day that many years on, or the last of its month; -1 before 1970.
        AddYears(time: Int64, count: Int64) -> Int64, Pure, Foreign;
        /// The same day that many months on, or the last of its month; -1 before 1970.
        AddMonths(time: Int64, count: Int64) -> Int64, Pure, Foreign;
        /// That many weeks on.
        AddWeeks(time: Int64, count: Int64) -> Int64, Pure, Derived;
        /// That many days on.
        AddDays(time: Int64, count: Int64) -> Int64, Pure, Derived;
        /// That many hours on.
        AddHours(time: Int64, count: Int64) -> Int64, Pure, Derived;
        /// That many minutes on.
        AddMinutes(time: Int64, count: Int64) -> Int64, Pure, Derived;
        /// The nearest number of milliseconds, but not 0 unless the seconds are.
        Milliseconds(seconds: Dynamic) -> Int64, Pure, Foreign;
        /// The layout with the time's parts for their placeholders. A negative time counts back from now.
        FormatTime(layout: Text, time: Dynamic) -> Text, Reads, Foreign;
    }
}
