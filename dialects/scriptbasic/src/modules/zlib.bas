' Texts in zlib's format, and files in gzip's.
module zlib

declare sub ::Compress alias "zlbcmprs" lib "zlib"
declare sub ::Uncompress alias "zlbucprs" lib "zlib"
declare sub ::gzip alias "gzipfunc" lib "zlib"
declare sub ::gunzip alias "gunzpfnc" lib "zlib"
end module
