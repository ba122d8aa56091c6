local sp,st=0,{} local function push(v) sp=sp+1 st[sp]=v end local function take() local v=st[sp] sp=sp-1 return v end
push(1) for i=1,2000000 do push(i) push(3) push(take()*take()) push((take()+take())%1000003) end print(take())
