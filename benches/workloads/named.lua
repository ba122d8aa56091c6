local v={} for a=1,600 do for b=1,500 do local n="Cell"..b v[n]=a end end print(v.Cell7)
