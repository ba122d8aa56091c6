local w={} for i=1,3000 do w[i]="the entry with number "..((i*7919)%3001) end for i=2,3000 do local x,j=w[i],i-1 while j>0 and w[j]>x do w[j+1]=w[j] j=j-1 end w[j+1]=x end print(w[77])
