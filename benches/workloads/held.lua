total=0 local f=load("total=total+1") for i=1,3000000 do total=total+2 total=total-1 if i==7 then f() end end print(total)
