local t=0 for i=1,400000 do local s=string.format("%5d %-10s %8.2f",i,"item",i/7) t=t+#s end print(t)
