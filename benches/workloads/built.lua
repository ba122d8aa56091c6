A0,A1=0,0 local k,c=0,{} for a=1,200 do for b=1,1000 do k=1-k local d="A"..k.."=A"..k.."+1" local f=c[d] if not f then f=load(d) c[d]=f end f() end end print(A1)
