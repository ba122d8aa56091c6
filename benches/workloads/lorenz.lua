local x,y,z,dt=1.1,1.2,1.3,0.0001 for i=1,4000000 do local dx,dy,dz=10*(y-x),x*(14-z)-y,x*y-8/3*z x=x+dx*dt y=y+dy*dt z=z+dz*dt end print(math.floor(z+0.5))
