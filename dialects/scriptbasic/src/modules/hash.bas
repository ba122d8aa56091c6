' Tables that keep their keys in the order of arrival.
module hash

const ::ErrorInvalidHandle = &H80001
const ::ErrorNoThisKey = &H80002

declare sub ::New alias "newh" lib "hash"
declare sub ::Release alias "relh" lib "hash"
declare sub ::SetValue alias "sethv" lib "hash"
declare sub ::Value alias "gethv" lib "hash"
declare sub ::refValue alias "gethv" lib "hash"
declare sub ::Exists alias "ivhv" lib "hash"
declare sub ::Delete alias "delhk" lib "hash"
declare sub ::Start alias "starth" lib "hash"
declare sub ::End alias "endh" lib "hash"
declare sub ::Next alias "nexthk" lib "hash"
declare sub ::Prev alias "pervhk" lib "hash"
declare sub ::ThisKey alias "thishk" lib "hash"
declare sub ::ThisValue alias "thishv" lib "hash"
declare sub ::refThisValue alias "thishv" lib "hash"
end module
