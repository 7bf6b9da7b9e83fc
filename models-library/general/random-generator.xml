<model format="1" type="atomic" name="random-generator" version="1.0">
  <about>
    Sends random numbers, at regular or at random times.

    With exponential timing and exponential values it is the simplest model of storms. The draws
    depend only on the experiment's seed and on this block's name.
  </about>
  <output name="output">The numbers</output>
  <parameter name="interval" unit="time" default="1" above="0">Mean time from one number to the next</parameter>
  <parameter name="timing" choices="exponential, fixed" default="exponential">How those times vary</parameter>
  <parameter name="distribution" choices="exponential, uniform, normal, lognormal, poisson, constant" default="exponential">How the numbers vary</parameter>
  <parameter name="mean" default="1">Their mean</parameter>
  <parameter name="sd" default="0.25" min="0">Their standard deviation, if uniform, normal or lognormal</parameter>
  <functions>
    function draw() {
      if distribution == "exponential" then return exponential(mean)
      if distribution == "uniform" then return uniform(mean - sqrt(3) * sd, mean + sqrt(3) * sd)
      if distribution == "normal" then return normal(mean, sd)
      if distribution == "poisson" then return poisson(mean)
      if distribution == "lognormal" {
        spread = log(1 + (sd / mean) ^ 2)
        return lognormal(log(mean) - spread / 2, sqrt(spread))
      }
      mean
    }
  </functions>
  <advance>if timing == "fixed" then interval else exponential(interval)</advance>
  <emit>send(output, draw())</emit>
  <test name="with no spread it sends its mean" until="5">
    <set name="timing" value="fixed"/>
    <set name="interval" value="2"/>
    <set name="distribution" value="lognormal"/>
    <set name="mean" value="7"/>
    <set name="sd" value="0"/>
    <expect time="2" port="output" value="7"/>
    <expect time="4" port="output" value="7"/>
  </test>
</model>
