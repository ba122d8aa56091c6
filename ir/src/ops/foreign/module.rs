//! Functions that the runtime finds by name. The IR knows nothing about any one of them, so it assumes the worst.

operations! {
    pub enum ModuleOp in "module" {
        /// Calls a function of a module. Both names are constants.
        Call(module: Text, function: Text; arguments: Dynamic) -> Any, Waits, Foreign;
        /// What the latest call assigned to its argument at this position, from 0, or else `unchanged`.
        Assigned(position: Int32, unchanged: Dynamic) -> Any, Acts, Foreign;
    }
}
