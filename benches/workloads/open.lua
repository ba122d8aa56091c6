local total=0 for i=1,5000000 do if i%3==0 then total=(total+i*7)%1000003 else total=total+1 end end print(total)
