' Two calls of Unix.
module ux

declare sub ::fork alias "uxfork" lib "ux"
declare sub ::chmod alias "uxchmod" lib "ux"
end module
