//! A picture of 640 by 200 pixels in 16 colours that lies under the screen's text, and the buttons on it.
//!
//! An area includes its left and top edges, and not its right and bottom ones.

choice! {
    /// What a resource is drawn as.
    pub enum Artwork { Icon, DimIcon, Picture }
}

choice! {
    pub enum ImageFormat {
        /// The 32K of the Apple IIGS's super high-resolution screen.
        Screen,
        Png,
    }
}

choice! {
    /// What a click on a zone does, beside being noted.
    pub enum HitAction { Nothing, PressEscape, PressReturn, PostReturn, PostWord }
}

choice! {
    /// A change to the mouse pointer.
    pub enum PointerChange { Hide, Show, Arrow, Watch, TextBeam, Freeze, Unfreeze }
}

operations! {
    pub enum CanvasOp in "canvas" {
        /// Draws a line with a square pen.
        Line(left: Int64, right: Int64, top: Int64, bottom: Int64, colour: Int64, pen: Int64) -> Nothing, Acts, Foreign;
        /// Fills and frames a rectangle. Its corners are rounded unless the radius is 0.
        Rectangle(left: Int64, right: Int64, top: Int64, bottom: Int64, fill: Int64, frame: Int64, radius: Int64) -> Nothing, Acts, Foreign;
        /// Fills and frames the oval that fits an area.
        Oval(left: Int64, right: Int64, top: Int64, bottom: Int64, fill: Int64, frame: Int64) -> Nothing, Acts, Foreign;
        /// Draws text on a baseline. The style adds 1 for bold, 2 italic, 4 underline, 8 outline and 16 shadow.
        Letter(x: Int64, y: Int64, text: Text, size: Int64, style: Int64, colour: Int64) -> Nothing, Acts, Foreign;
        /// Draws the resource with this name or number, from the file if one is named, and yields whether there is one.
        DrawResource(kind: Artwork, x: Int64, y: Int64, resource: Text, name: Text) -> Bool, Acts, Foreign;
        /// Adds a file's resource fork to those that are searched, and yields whether it has one.
        OpenResources(file: Int64, name: Text) -> Bool, Acts, Foreign;
        /// Closes the resource forks with the numbers from `first` to `last`.
        CloseResources(first: Int64, last: Int64) -> Nothing, Acts, Foreign;
        /// Replaces the picture with a screen image, packed or not.
        Load(image: Text) -> Nothing, Acts, Foreign;
        /// The picture with the text over it, as the bytes of a file.
        Image(format: ImageFormat) -> Text, Reads, Foreign;
        /// Whether anything has been drawn since the screen was cleared.
        HasDrawing() -> Bool, Reads, Foreign;
        /// Takes away the picture and the zones.
        Reset() -> Nothing, Acts, Foreign;
        /// Whether a drawing has been spoiled, by scrolling or by restoring the screen.
        Spoiled() -> Bool, Reads, Foreign;
        /// Sets or clears that flag.
        SetSpoiled(spoiled: Bool) -> Nothing, Acts, Foreign;
        /// Frames an area that can be clicked.
        DefineZone(zone: Int64, left: Int64, right: Int64, top: Int64, bottom: Int64, radius: Int64, colour: Int64) -> Nothing, Acts, Foreign;
        /// Erases a zone's frame, and forgets it.
        DeleteZone(zone: Int64) -> Nothing, Acts, Foreign;
        /// Forgets every zone, and leaves the frames.
        DeleteZones() -> Nothing, Acts, Foreign;
        /// Clicks a zone, and yields whether there is one with this number.
        FlashZone(zone: Int64) -> Bool, Waits, Foreign;
        /// Says whether zones take clicks.
        EnableZones(on: Bool) -> Nothing, Acts, Foreign;
        /// Says what a click does.
        SetHitAction(action: HitAction) -> Nothing, Acts, Foreign;
        /// Remembers the zones and their settings.
        StoreZones() -> Nothing, Acts, Foreign;
        /// Goes back to those that were remembered, and draws them.
        RestoreZones() -> Nothing, Acts, Foreign;
        /// Looks for a click, and yields the number of the zone that was clicked last.
        Hit() -> Int32, Waits, Foreign;
        /// Replaces that number.
        SetHit(zone: Int64) -> Nothing, Acts, Foreign;
        /// Changes the mouse pointer. A frozen one is hidden, and clicks nothing.
        Pointer(change: PointerChange) -> Nothing, Acts, Foreign;
    }
}
